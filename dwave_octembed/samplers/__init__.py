"""dimod composites that embed, and a simulated chip to sample them offline."""
