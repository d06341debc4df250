"""Rewrite gsgraph/server/jars.lock for the Neo4j version that gsgraph names. Needs `mvn`.

Maven resolves the dependency tree here, once, so that users' machines only download and check.
"""

import hashlib
import subprocess
import tempfile
from pathlib import Path

from gsgraph.server import BROWSER_VERSION, NEO4J_VERSION

LOCK = Path(__file__).parent.parent / "gsgraph" / "server" / "jars.lock"
POM = """<project><modelVersion>4.0.0</modelVersion>
<groupId>gsgraph</groupId><artifactId>lock</artifactId><version>0</version>
<dependencies>
<dependency><groupId>org.neo4j</groupId><artifactId>neo4j</artifactId>
  <version>{neo4j}</version></dependency>
<dependency><groupId>org.neo4j.client</groupId><artifactId>neo4j-browser</artifactId>
  <version>{browser}</version>
  <exclusions><exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion></exclusions>
</dependency>
</dependencies></project>"""


def resolve() -> list[str]:
    """Maven's list of the runtime jars: group:artifact:jar[:classifier]:version:scope:file."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "pom.xml").write_text(POM.format(neo4j=NEO4J_VERSION, browser=BROWSER_VERSION))
        options = ["includeScope=runtime", "outputAbsoluteArtifactFilename=true", "outputFile=jars"]
        command = ["mvn", "-q", "-B", "dependency:list", *(f"-D{option}" for option in options)]
        subprocess.run(command, cwd=folder, check=True)
        lines = Path(folder, "jars").read_text().splitlines()
    return [line.split()[0] for line in lines if ":jar:" in line]


def entry(line: str) -> str:
    group, artifact, _, *classifier, version, _, file = line.split(":")
    digest = hashlib.sha256(Path(file).read_bytes()).hexdigest()
    return f"{':'.join([group, artifact, version, *classifier])} {digest}\n"


if __name__ == "__main__":
    header = "# group:artifact:version[:classifier] sha256. Written by scripts/lock_jars.py.\n"
    LOCK.write_text(header + "".join(sorted(map(entry, resolve()))))
