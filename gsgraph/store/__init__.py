"""Runs in Neo4j: connecting, writing, reading and querying."""
