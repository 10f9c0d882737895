"""What `--out` writes. Start at outputs.py, which gathers a result's files.

folder.py puts them in place safely. resolved.py makes `scenario.toml`, and workbook.py makes
`results.xlsx`.
"""
