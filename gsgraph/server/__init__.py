"""The local Neo4j: fetch it, configure it, start it, stop it."""

from pathlib import Path

NEO4J_VERSION = "5.26.30"
BROWSER_VERSION = "5.24.0"
STYLE = Path(__file__).with_name("gsgraph.grass")
