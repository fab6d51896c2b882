title: Projective simulation, executed
author: the pslib contributors
copyright: "2026"
# book/_ext/published.py keeps whatever _toc.yml does not list off the site.
exclude_patterns: [".*", "**/.*", _build, build, dist, pslib, tests, README.md]

execute:
  execute_notebooks: auto  # book/_ext/freeze.py takes over every .ipynb
  timeout: 1800
  stderr_output: show

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [amsmath, dollarmath]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.githubpages
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
  local_extensions:
    alt_text: book/_ext
    code_lines: book/_ext
    freeze: book/_ext
    links: book/_ext
    published: book/_ext
    search: book/_ext
    sliders: book/_ext
    source: book/_ext
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    default_role: literal
    html_context: {default_mode: auto}
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_static_path: [book/_static]
    html_theme_options:
      home_page_in_toc: true
      navbar_persistent: []  # otherwise the menu button is dead on phones
      use_download_button: true
    myst_dmath_double_inline: true  # As in Jupyter, $$ needs no blank line around it.
    myst_heading_anchors: 6
    nb_execution_show_tb: true
    nb_ipywidgets_js: {}  # no scripts from other hosts
    nb_merge_streams: true
