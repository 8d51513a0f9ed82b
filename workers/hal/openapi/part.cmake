# Builds the OpenAPI document's fixed part into the program.
carrel_embed(hal openapi_base workers/hal/openapi/base.json)
