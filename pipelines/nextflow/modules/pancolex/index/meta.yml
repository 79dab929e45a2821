name: pancolex_index
description: Build an exact search index of a pan-genome graph
keywords: [pangenome, graph, index]
tools:
  - pancolex:
      description: Co-lexicographic sorting and exact pattern indexing of pan-genome graphs
      licence: [MIT]
input:
  - - meta:
        type: map
        description: "Sample information, such as `[id: 'chr22']`"
    - colex:
        type: file
        description: A sorted graph, or a graph
        pattern: "*"
        ontologies: []
output:
  index:
    - - meta:
          type: map
          description: "Sample information, such as `[id: 'chr22']`"
      - "*.cxi":
          type: file
          description: The search index
          pattern: "*.cxi"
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
