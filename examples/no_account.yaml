# The paper's data to 2018, all from servers that need no account.
run: no_account
tracks: {source: hurdat2, seasons: [1980, 2018]}
ocean: {source: oras5}
