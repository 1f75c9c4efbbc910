collect_ignore = ["__main__.py", "corpus.py", "driver.py", "judge.py", "measure.py", "suites.py"]
