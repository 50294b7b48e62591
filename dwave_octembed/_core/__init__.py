"""Building blocks that know nothing of embedding: graphs, time, compilation, chance."""
