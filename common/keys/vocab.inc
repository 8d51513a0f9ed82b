    {"carrel.vocabularies.public", SETTING_LIST, "",
     "Vocabularies that need no login. If empty with an upstream server: those offered for browsing."},
    {"carrel.vocabularies.rootlabel", SETTING_BOOLEAN, "false",
     "Start the values of a tree with its root's label, as DSpace 7 does."},
