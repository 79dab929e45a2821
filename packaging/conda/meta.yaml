{% set version = "0.1.0" %}

package:
  name: pancolex
  version: {{ version }}

# This builds the checkout's HEAD. To submit the recipe to Bioconda, replace `git_url` with the
# `url` and `sha256` of a tagged archive, and add `about: home:` and `extra: recipe-maintainers:`.
source:
  git_url: ../..

build:
  number: 0
  skip: true  # [not linux]
  run_exports:
    - {{ pin_subpackage("pancolex", max_pin="x.x") }}

requirements:
  build:
    - {{ compiler("rust") }}
    - {{ compiler("c") }}
    - {{ stdlib("c") }}

test:
  source_files:
    - test-data/example.gfa
  commands:
    - pancolex --version
    - pancolex build test-data/example.gfa -o example.colex
    - pancolex verify example.colex
    - test -s "$PREFIX/share/man/man1/pancolex-build.1"

about:
  summary: Co-lexicographic sorting and exact pattern indexing of pan-genome graphs
  license: MIT
  license_family: MIT
  license_file:
    - LICENSE
    - third-party-licenses/

extra:
  additional-platforms:
    - linux-aarch64
