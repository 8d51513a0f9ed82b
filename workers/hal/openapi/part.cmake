carrel_embed(hal openapi_base workers/hal/openapi/base.json)
