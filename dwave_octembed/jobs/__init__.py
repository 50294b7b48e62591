"""The jobs besides embedding one whole graph: partial embeddings, copies and mending."""
