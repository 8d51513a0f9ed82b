{"carrel.import.text", SETTING_BYTES, "1G",
 "The largest CSV file, and the most metadata in an archive, that an import holds in memory.", .minimum = 1024},
{"carrel.import.expansion", SETTING_COUNT, "100",
 "How many times its own size a zip file may unpack to; 256 MB are always allowed.", .minimum = 1},
