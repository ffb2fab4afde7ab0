from rubber_pipelines.cli import main

main()
