// The states that a run's instance lists as forbidden. Those with a reason are not on its list.
MATCH (v:Vertex {run: $run})
USING INDEX v:Vertex(run)
WHERE all(label IN ['GSGraph', 'Forbidden'] WHERE label IN labels(v)) AND v.reason IS NULL
RETURN v[$property] AS state
