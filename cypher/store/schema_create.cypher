// Constraints and indexes, then the version. Each statement runs in a transaction of its own.
// Raising the version shuts out older versions of gsgraph before their runs are migrated.
// Constraints are on gsgraph's own labels only, so that they cannot bind a user's nodes.
CREATE CONSTRAINT gsgraph_node IF NOT EXISTS FOR (n:GSGraph) REQUIRE (n.run, n.key) IS UNIQUE;
CREATE CONSTRAINT gsgraph_schema IF NOT EXISTS FOR (n:GSGraphSchema) REQUIRE n.name IS UNIQUE;
CREATE CONSTRAINT gsgraph_instance IF NOT EXISTS FOR (n:GSGraphInstance) REQUIRE n.fingerprint IS UNIQUE;
CREATE CONSTRAINT gsgraph_tag IF NOT EXISTS FOR (n:GSGraphTag) REQUIRE n.name IS UNIQUE;
CREATE INDEX gsgraph_run IF NOT EXISTS FOR (n:Run) ON (n.id);
CREATE INDEX gsgraph_vertex IF NOT EXISTS FOR (n:Vertex) ON (n.run);
CREATE INDEX gsgraph_frontier IF NOT EXISTS FOR (n:Frontier) ON (n.run);
CREATE INDEX gsgraph_bipartite IF NOT EXISTS FOR (n:Bipartite) ON (n.run);
CREATE INDEX gsgraph_path IF NOT EXISTS FOR (n:Path) ON (n.run);
CREATE INDEX gsgraph_genome IF NOT EXISTS FOR (n:Genome) ON (n.run);
CREATE INDEX gsgraph_run_time IF NOT EXISTS FOR (n:Run) ON (n.created_at);
CREATE INDEX gsgraph_run_owner IF NOT EXISTS FOR (n:Run) ON (n.owner, n.created_at);
CREATE INDEX gsgraph_run_parent IF NOT EXISTS FOR (n:Run) ON (n.derived_from);
CREATE INDEX gsgraph_instance_fingerprint IF NOT EXISTS FOR (n:Instance) ON (n.fingerprint);
CREATE INDEX gsgraph_tag_name IF NOT EXISTS FOR (n:Tag) ON (n.name);
CREATE INDEX gsgraph_forbidden_state IF NOT EXISTS FOR (n:Forbidden) ON (n.state_id);
CREATE INDEX gsgraph_path_state IF NOT EXISTS FOR (n:OnPath) ON (n.state_id);
CALL db.awaitIndexes(3600);
MERGE (schema:GSGraphSchema {name: 'gsgraph'}) SET schema.version = $version, schema.migrating = true
