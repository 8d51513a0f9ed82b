# The worker type for logins, people, groups, policies and features.
carrel_layer(auth USES repository hal runtime)
