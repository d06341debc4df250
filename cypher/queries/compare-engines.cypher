// Every run of the same instance, side by side.
// @param run: the id of a run
MATCH (this:Run {id: $run})-[:OF]->(instance:Instance)
USING INDEX this:Run(id)
MATCH (instance)<-[:OF]-(other:Run)
RETURN other.id AS run, other.engine AS engine, other.task AS task, other.answer AS answer,
       other.explored AS explored, other.seconds AS seconds
ORDER BY engine, other.created
