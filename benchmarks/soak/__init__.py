"""Random calls of find_embedding, each checked. The property tests run the first of them."""
