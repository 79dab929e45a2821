name: pancolex_locate
description: Find every exact occurrence of sequences in pan-genome graphs
keywords: [pangenome, graph, locate]
tools:
  - pancolex:
      description: Co-lexicographic sorting and exact pattern indexing of pan-genome graphs
      licence: [MIT]
input:
  - - meta:
        type: map
        description: "Sample information, such as `[id: 'chr22']`"
    - indexes:
        type: file
        description: One or more search indexes
        pattern: "*.cxi"
        ontologies: []
  - - meta2:
        type: map
        description: "Sample information, such as `[id: 'chr22']`"
    - queries:
        type: file
        description: FASTA, FASTQ or one sequence per line
        pattern: "*"
        ontologies: []
output:
  hits:
    - - meta:
          type: map
          description: "Sample information, such as `[id: 'chr22']`"
      - "*.{tsv,gaf}":
          type: file
          description: One line per hit
          pattern: "*.{tsv,gaf}"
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
