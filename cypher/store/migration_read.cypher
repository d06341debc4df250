// The states in a range of keys that have no state_id yet.
MATCH (v:GSGraph {run: $run})
USING INDEX v:GSGraph(run, key)
WHERE $start <= v.key < $stop AND v:Vertex AND v.state_id IS NULL
RETURN collect(v.key) AS keys, collect(v[$property]) AS states
