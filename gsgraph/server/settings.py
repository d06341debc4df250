"""The environment variables that gsgraph reads."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self
from urllib.parse import quote

import platformdirs


def _folder(variable: str, default: Path) -> Path:
    return Path(os.environ.get(variable) or default).expanduser().resolve()


def home() -> Path:
    """Return the folder of the local Neo4j's data, and of the runs that wait to be stored."""
    return _folder("GSGRAPH_HOME", platformdirs.user_data_path("gsgraph"))


def cache() -> Path:
    """Return the folder for downloads, which several homes share."""
    return _folder("GSGRAPH_CACHE", platformdirs.user_cache_path("gsgraph"))


def maven_mirror() -> str | None:
    return os.environ.get("GSGRAPH_MAVEN_MIRROR") or None


def java() -> str | None:
    return os.environ.get("GSGRAPH_JAVA") or None


@dataclass(frozen=True)
class Database:
    """How to reach a Neo4j."""

    uri: str
    username: str = "neo4j"
    password: str | None = field(default=None, repr=False)
    name: str | None = None
    """None for the user's default database."""
    browser_url: str | None = None

    @classmethod
    def from_environment(cls) -> Self | None:
        """Return the user's own server, or None if the local one is to be used."""
        if not (uri := os.environ.get("NEO4J_URI")):
            return None
        return cls(
            uri,
            os.environ.get("NEO4J_USERNAME") or "neo4j",
            os.environ.get("NEO4J_PASSWORD") or None,
            os.environ.get("NEO4J_DATABASE") or None,
            os.environ.get("GSGRAPH_BROWSER_URL") or None,
        )

    @property
    def address(self) -> str:
        """`uri` without any login that was typed into it, so that it is safe to show."""
        return re.sub(r"^([\w+]+://)?.*@", r"\1", self.uri, flags=re.DOTALL)

    @property
    def login_address(self) -> str:
        """`address` with the user name in it, as Neo4j Browser takes it. Browser has no +ssc."""
        address = self.address.replace("+ssc://", "+s://", 1)
        return address.replace("://", f"://{quote(self.username, safe='')}@", 1)
