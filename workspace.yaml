# Loads the company folder named by RUBBER_PIPELINES_FOLDER, or ./demo if that is not set.
load_from:
  - python_module:
      module_name: rubber_pipelines.definitions
      location_name: rubber_pipelines
