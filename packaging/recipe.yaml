# The conda package of the program. For conda-forge or Bioconda, give the source as a release's url and sha256.
context:
  version: ${{ env.get("THETACUT_VERSION") }}

package:
  name: thetacut
  version: ${{ version }}

source:
  path: ${{ env.get("THETACUT_SOURCE") }}

build:
  number: 0
  skip: not linux
  script:
    - export CGO_ENABLED=1 CGO_CFLAGS="-O2 $CFLAGS -I$PREFIX/include/highs" CGO_LDFLAGS="$LDFLAGS"
    - go build -trimpath -ldflags "-X main.version=$PKG_VERSION" -o "$PREFIX/bin/thetacut" ./cmd/thetacut
    - scripts/go-licences.sh licences
    - mkdir -p "$PREFIX/share/thetacut"
    - cp -R README.md CHANGELOG.md docs workflows "$PREFIX/share/thetacut"

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ stdlib("c") }}
    - go-cgo >=1.26
  host:
    - highs >=1.12
    - openblas
  run:
    # This build of OpenBLAS also holds LAPACKE.
    - libopenblas

tests:
  - script:
      - thetacut simulate --genes 30 --edges 20 --class-sizes 20,20 -o data
      - thetacut fit data/expression.parquet -o network
      - thetacut verify network

about:
  summary: Sparse gene networks with a proof of how near optimal they are, and classifiers built on them
  license: MIT
  license_file:
    - LICENSE
    - licences/
