"""From annotated features to named genes in order, whatever format they came in."""
