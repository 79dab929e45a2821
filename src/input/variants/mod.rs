//! The graph of a FASTA file and its variants.
