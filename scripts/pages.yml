# `lecturekit publish` copies this to .github/workflows/ in the students' repository, and names
# the branch. It needs one setting there: Settings > Pages > Source > GitHub Actions.
name: Site

on:
  push:
    branches: ["PUBLISHED_BRANCH"]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      - name: Refuse any repository but a published one
        run: test -f .published.json && test ! -e instructor
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: pip install -c .ci/pins.txt ".[lite]"
      - run: >-
          python scripts/build_published_site.py build/site --lite
          --repository "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" --ref "$GITHUB_REF_NAME"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: build/site

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
