# The paper's data: HURDAT2 and monthly ORAS5, 1980-2023. Needs a CDS key; see docs/downloads.md.
run: paper
tracks: {source: hurdat2}
ocean: {source: oras5}
