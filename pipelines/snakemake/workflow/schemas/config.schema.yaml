$schema: https://json-schema.org/draft/2020-12/schema
description: The settings of the pancolex workflow. Give one of samples, graph and fasta.
type: object
additionalProperties: false
dependentRequired:
  fasta: [vcf, regions]
  vcf: [fasta]
  regions: [fasta]
properties:
  samples:
    description: A sample sheet with the columns sample and graph, and optionally vcf and region.
    type: string
  graph:
    description: A whole-genome graph, to be split into its chromosomes.
    type: string
  fasta:
    description: A reference genome.
    type: string
  vcf:
    description: Its variants. In the name, {region} stands for each region.
    type: string
  regions:
    description: The regions to index, as a list or separated by commas.
    type: [array, string, integer]
    minItems: 1
    items:
      type: [string, integer]
  queries:
    description: Sequences to locate in all indexes.
    type: string
  both_strands:
    description: Index both orientations of every graph.
    type: boolean
    default: false
  build_args:
    description: More options for pancolex build, as in a shell.
    type: string
    default: ""
  locate_args:
    description: More options for pancolex locate, as in a shell.
    type: string
    default: ""
  max_threads:
    description: The most threads of one job.
    type: integer
    minimum: 1
  min_mem_mb:
    description: The memory that a job requests on top of the estimate for its input.
    type: integer
    minimum: 2
  max_mem_mb:
    description: The most memory that a job requests. What does not fit goes to scratch files.
    type: integer
    minimum: 2
  slurm_tmp:
    description: Ask Slurm for the scratch space too. The cluster's nodes must declare TmpDisk.
    type: boolean
    default: false
