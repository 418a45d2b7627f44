# Publishes to JSR when a tag such as v0.1.0 is pushed. JSR needs no token once the package's settings link this repository.
name: Publish

on:
  push:
    tags: ["v*"]

jobs:
  publish:
    runs-on: ubuntu-latest
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: v2.9.x
      - name: Check that the tag is the package's version
        run: test "$GITHUB_REF_NAME" = "v$(jq -r .version deno.json)"
      - run: deno install --frozen
      - run: deno doc --lint mod.ts plugins/*/mod.ts cli/*.ts
      - run: deno task test
      - run: deno publish
