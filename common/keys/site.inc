{"carrel.postgres.dir", SETTING_TEXT, "",
 "The folder of a private PostgreSQL, which runs while a command needs it; `carrel init` sets it."},
