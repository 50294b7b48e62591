"""The framework: virtual hardware, the two kinds of embedding, and what a subroutine is."""
