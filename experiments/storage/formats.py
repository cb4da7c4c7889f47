"""The store's tables, as the steps that lead from one format to the next."""

APPLICATION = int.from_bytes(b"wmgs")

STEPS = (
    (
        """CREATE TABLE ranges (
        point TEXT NOT NULL, start INTEGER NOT NULL, stop INTEGER NOT NULL, wins INTEGER NOT NULL,
        kinds TEXT NOT NULL, results BLOB NOT NULL, checksum INTEGER NOT NULL,
        PRIMARY KEY (point, stop, start))""",
        """CREATE TABLE records (
        kind TEXT NOT NULL, name TEXT NOT NULL, body TEXT NOT NULL, checksum INTEGER NOT NULL)""",
        f"PRAGMA application_id = {APPLICATION}",
    ),
    (
        """CREATE TABLE measures (
        point TEXT NOT NULL, start INTEGER NOT NULL, stop INTEGER NOT NULL, name TEXT NOT NULL,
        data BLOB NOT NULL, checksum INTEGER NOT NULL, PRIMARY KEY (point, stop, start, name))""",
        "CREATE INDEX records_by_name ON records (kind, name)",
    ),
)
"""Step k takes a store from format k to k + 1; an empty file has format 0. None rewrites a row."""

FORMAT = len(STEPS)


def tables(version: int) -> tuple[str, ...]:
    return ("ranges", "records", "measures") if version >= 2 else ("ranges", "records")
