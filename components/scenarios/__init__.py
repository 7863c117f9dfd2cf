"""Where the scenarios come from: files, typed assumptions or the economy."""
