FROM python:3.12-slim

ENV PYTHONUNBUFFERED=1 \
    PIP_NO_CACHE_DIR=1 \
    FIXEDMIX_CACHE=/home/fixedmix/data \
    NUMBA_CACHE_DIR=/home/fixedmix/kernels

COPY requirements.txt requirements-celery.txt /source/
RUN pip install --requirement /source/requirements-celery.txt
COPY . /source
RUN pip install --no-deps /source && useradd --create-home --uid 10001 fixedmix

USER fixedmix
WORKDIR /home/fixedmix
# Compiling the kernels now spares every container most of a minute.
RUN mkdir -m 700 data && python -c "from fixedmix_app.components.server.warm_up import warm_up; warm_up()"

# The client database is here beside the cache, unless FIXEDMIX_DATA or FIXEDMIX_DATABASE_URL puts it elsewhere.
VOLUME /home/fixedmix/data
EXPOSE 8050
HEALTHCHECK --start-period=60s CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8050, timeout=5); c.request('GET', '/health'); assert c.getresponse().read() == b'ok'"]

# On this address the server asks for a user's password, for FIXEDMIX_PASSWORD, or for one that it makes and prints.
CMD ["fixedmix-dashboard", "--host", "0.0.0.0", "--port", "8050"]
