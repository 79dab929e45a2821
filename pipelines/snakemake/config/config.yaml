# Copy this file and pass it with --configfile. docs/workflows.md lists every setting.
# Paths are relative to the working directory.

# Give one kind of input: a whole-genome graph,
graph: ../../test-data/example-genome.gfa
# or a sample sheet with one graph per row,
# samples: config/samples.tsv
# or a reference and its variants.
# fasta: ../../test-data/example.fa
# vcf: ../../test-data/example.vcf
# regions: [chrA, chrB]

queries: ../../test-data/example-genome-queries.fa
