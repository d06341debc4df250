"""`gsgraph db`: the local Neo4j."""

from typing import TYPE_CHECKING

import typer

from gsgraph.cli import options, output
from gsgraph.core.errors import InputError

if TYPE_CHECKING:
    from gsgraph.server.local import LocalServer


app = typer.Typer(help="Start, inspect and stop the local Neo4j.", no_args_is_help=True)


def _server() -> "LocalServer":
    from gsgraph.server.local import LocalServer

    return LocalServer(progress=output.progress.waiting)


@app.command()
def up(json: options.Json = False) -> None:
    """Start it, fetching it first if need be."""
    from gsgraph.cli.session import open_store
    from gsgraph.server.settings import Database

    _server().up()
    if Database.from_environment() is None:
        with open_store():
            pass  # this stores the runs that were waiting for it
    status(json)


@app.command()
def status(json: options.Json = False) -> None:
    """Say whether it runs, and where."""
    from gsgraph.server.settings import Database
    from gsgraph.store.outbox import Outbox

    server = _server()
    process, database, kept = server.process(), server.database(), len(Outbox().waiting())
    if other := Database.from_environment():
        output.note(f"NEO4J_URI is set, so commands use {other.address} and not this server.")
    if json:
        live = {"uri": database.uri, "browser": database.browser_url}
        about = {"pid": process.pid if process else None, "folder": str(server.folder)}
        addresses = live if process else dict.fromkeys(live)
        output.emit({"running": bool(process)} | addresses | about | {"unsent": kept})
        return
    if process:
        output.say(f"running, pid {process.pid}; `gsgraph db down` stops it", head="Neo4j:  ")
        output.say(database.uri, head="Bolt:   ")
        output.say(database.browser_url or "", head="Browser:")
        output.say("user neo4j; `gsgraph db password` prints the password", head="Login:  ")
    else:
        output.say("not running; `gsgraph db up` starts it", head="Neo4j:  ")
    output.say(str(server.folder), head="Data:   ")
    if kept:
        output.say(f"{kept}, to be stored when the database next answers", head="Kept runs:")


@app.command()
def down(json: options.Json = False) -> None:
    """Stop it. The stored runs stay."""
    stopped = _server().down()
    if json:
        status(json)
    else:
        output.say(
            "The local Neo4j has stopped." if stopped else "The local Neo4j was not running."
        )


@app.command()
def password() -> None:
    """Print the password of its user neo4j."""
    secret = _server().database().password
    if secret is None:
        raise InputError("the local Neo4j has no password yet; `gsgraph db up` makes one")
    print(secret)
