name: pancolex_build
description: Sort a pan-genome graph and write its smallest chain partition
keywords: [pangenome, graph, build]
tools:
  - pancolex:
      description: Co-lexicographic sorting and exact pattern indexing of pan-genome graphs
      licence: [MIT]
input:
  - - meta:
        type: map
        description: "Sample information, such as `[id: 'chr22']`"
    - graph:
        type: file
        description: A graph, or a reference in FASTA
        pattern: "*"
        ontologies: []
    - vcf:
        type: file
        description: Variants of the reference, or `[]`
        pattern: "*.{vcf,vcf.gz}"
        ontologies: []
    - region:
        type: string
        description: The region of the reference, or `[]`
output:
  colex:
    - - meta:
          type: map
          description: "Sample information, such as `[id: 'chr22']`"
      - "*.colex":
          type: file
          description: The sorted graph
          pattern: "*.colex"
          ontologies: []
  metrics:
    - - meta:
          type: map
          description: "Sample information, such as `[id: 'chr22']`"
      - "*.json":
          type: file
          description: Times and peak memory
          pattern: "*.json"
          ontologies: []
  versions_pancolex:
    - - ${task.process}:
          type: string
          description: The name of the process
      - pancolex:
          type: string
          description: The name of the tool
      - pancolex --version | cut -d ' ' -f 2:
          type: eval
          description: The version of the tool
topics:
  versions:
    - - ${task.process}:
          type: string
          description: The name of the process
      - pancolex:
          type: string
          description: The name of the tool
      - pancolex --version | cut -d ' ' -f 2:
          type: eval
          description: The version of the tool
