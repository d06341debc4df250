// Whole runs, newest first. A filter that is null lets everything through. It follows one of the
// statements runs_by_*, which choose the index to start from, and give the order.
WITH r
WHERE r:GSGraph
  AND ($answer IS NULL OR r.answer = $answer)
  AND ($engine IS NULL OR r.engine = $engine)
  AND ($problem IS NULL OR r.problem = $problem)
  AND ($task IS NULL OR r.task = $task)
  AND ($owner IS NULL OR r.owner = $owner)
  AND ($name IS NULL OR toLower(r.name) CONTAINS toLower($name))
  AND all(tag IN $tags WHERE tag IN r.tags)
WITH r LIMIT $limit
RETURN r.id AS id, r.name AS name, r.answer AS answer, r.engine AS engine, r.problem AS problem,
       r.n AS n, r.distance AS distance, r.forbidden AS forbidden, r.task AS task,
       r.created AS created, r.tags AS tags, r.note AS note, r.owner AS owner
