"""The first tables, and the triggers that keep advice and the audit log from being altered."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _column(name: str, kind: Any = sa.Text, *more: Any, nullable: bool = False, **options: Any) -> sa.Column:
    return sa.Column(name, kind, *more, nullable=nullable, **options)


def _key(name: str) -> sa.Column:
    return _column(name, primary_key=True)


def _client_id(**options: Any) -> sa.Column:
    return _column("client_id", sa.Text, sa.ForeignKey("clients.id", ondelete="CASCADE"), **options)


def upgrade() -> None:
    _create_users()
    _create_clients()
    _create_files()
    _create_history()
    if op.get_bind().dialect.name == "sqlite":
        _protect_in_sqlite()
    else:
        _protect_in_postgresql()


def _create_users() -> None:
    op.create_table(
        "users",
        _key("id"),
        _column("name"),
        _column("folded_name", unique=True),
        _column("password_hash"),
        _column("administrator", sa.Boolean),
        _column("disabled", sa.Boolean),
        _column("created", sa.DateTime),
    )
    op.create_table(
        "sessions",
        _key("sha256"),
        _column("user_id", sa.Text, sa.ForeignKey("users.id")),
        _column("expires", sa.DateTime),
    )
    op.create_table("preferences", _key("owner"), _key("name"), _column("value"))


def _create_clients() -> None:
    op.create_table(
        "clients",
        _key("id"),
        _column("owner", index=True),
        *map(_column, ["name", "label", "untitled", "title", "search_text", "scenarios_name"]),
        _column("draft", sa.Boolean, index=True),
        _column("version", sa.Integer),
        _column("digest"),
        _column("changed", sa.DateTime),
        _column("changed_by"),
        _column("opened", sa.DateTime),
        _column("advice_count", sa.Integer),
        _column("last_advice", sa.Date, nullable=True),
        _column("next_review", sa.Date, nullable=True),
        _column("conflict_of", nullable=True, index=True),
        _column("inputs"),
    )
    op.create_table(
        "shares",
        _client_id(primary_key=True),
        _column("user_id", sa.Text, sa.ForeignKey("users.id"), primary_key=True, index=True),
        _column("opened", sa.DateTime),
    )
    op.create_table(
        "editors",
        _client_id(primary_key=True),
        _key("id"),
        _column("actor"),
        _column("version", sa.Integer),
        _column("digest"),
        _column("seen", sa.DateTime),
    )
    op.create_table(
        "parts",
        _client_id(primary_key=True),
        _key("name"),
        _column("sequence", sa.Double, nullable=True),
        _column("data", nullable=True),
    )


def _create_files() -> None:
    op.create_table("files", _key("sha256"), _column("size", sa.Integer), _column("content", sa.LargeBinary))
    op.create_table(
        "file_uses",
        _client_id(primary_key=True),
        _key("purpose"),
        _column("sha256", sa.Text, sa.ForeignKey("files.sha256"), primary_key=True, index=True),
    )


def _create_history() -> None:
    op.create_table(
        "notes",
        _key("id"),
        _client_id(index=True),
        _column("author"),
        _column("written", sa.DateTime),
        _column("text"),
    )
    op.create_table(
        "advice",
        _key("id"),
        _client_id(),
        _column("number", sa.Integer),
        _column("given_on", sa.Date),
        _column("recorded", sa.DateTime),
        *map(_column, ["actor", "author", "release", "headline", "reasons", "risk_tolerance"]),
        *map(_column, ["report_sha256", "data"]),
        _column("report", sa.LargeBinary),
        sa.UniqueConstraint("client_id", "number"),
    )
    op.create_table(
        "audit",
        _column("id", sa.Integer, primary_key=True),
        _column("time", sa.DateTime),
        _column("actor"),
        _column("action"),
        _column("client_id", nullable=True, index=True),
        _column("detail"),
    )


def _protect_in_sqlite() -> None:
    refused = {
        "advice_update": "UPDATE ON advice",
        "advice_delete": "DELETE ON advice WHEN EXISTS (SELECT 1 FROM clients WHERE id = OLD.client_id)",
        "audit_update": "UPDATE ON audit",
        "audit_delete": "DELETE ON audit",
        # INSERT OR REPLACE fires none of those.
        "advice_replace": (
            "INSERT ON advice WHEN EXISTS (SELECT 1 FROM advice "
            "WHERE id = NEW.id OR (client_id = NEW.client_id AND number = NEW.number))"
        ),
        "audit_replace": "INSERT ON audit WHEN EXISTS (SELECT 1 FROM audit WHERE id = NEW.id)",
    }
    for name, change in refused.items():
        op.execute(
            f"CREATE TRIGGER {name} BEFORE {change} BEGIN SELECT RAISE(ABORT, 'This is append-only.'); END"
        )


def _protect_in_postgresql() -> None:
    op.execute(
        """
        CREATE OR REPLACE FUNCTION fixedmix_append_only() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            IF TG_TABLE_NAME = 'advice' AND TG_OP = 'DELETE' THEN
                IF NOT EXISTS (SELECT 1 FROM clients WHERE id = OLD.client_id) THEN
                    RETURN OLD;
                END IF;
            END IF;
            RAISE integrity_constraint_violation USING MESSAGE = 'This is append-only.';
        END $$
        """
    )
    refuse = "EXECUTE FUNCTION fixedmix_append_only()"
    for table in ("advice", "audit"):
        op.execute(f"CREATE TRIGGER {table}_change BEFORE UPDATE OR DELETE ON {table} FOR EACH ROW {refuse}")
        op.execute(f"CREATE TRIGGER {table}_truncate BEFORE TRUNCATE ON {table} {refuse}")
