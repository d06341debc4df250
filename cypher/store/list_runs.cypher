// Whole runs, newest first. A filter that is null lets everything through.
MATCH (r:GSGraph:Run)
USING SCAN r:Run
WHERE ($answer IS NULL OR r.answer = $answer)
  AND ($engine IS NULL OR r.engine = $engine)
  AND ($problem IS NULL OR r.problem = $problem)
  AND ($name IS NULL OR toLower(r.name) CONTAINS toLower($name))
RETURN r.id AS id, r.name AS name, r.answer AS answer, r.engine AS engine, r.problem AS problem,
       r.n AS n, r.distance AS distance, r.forbidden AS forbidden, r.task AS task,
       r.created AS created
ORDER BY created DESC, id
LIMIT $limit
