// Change the name, the note or the tags of some runs. The first SET locks each, so that no tag
// is lost when two people change one run at once.
UNWIND $runs AS id
MATCH (run:GSGraph:Run {run: id, key: -1})
USING INDEX run:GSGraph(run, key)
SET run.lock = true, run += $properties
REMOVE run.lock
WITH run, coalesce(run.tags, []) AS tags
SET run.tags = [tag IN tags WHERE NOT tag IN $removed] + [tag IN $added WHERE NOT tag IN tags]
