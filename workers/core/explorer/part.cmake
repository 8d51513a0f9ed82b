# Builds the explorer's files into the program.
carrel_embed(core explorer_html share/explorer/index.html)
carrel_embed(core explorer_css share/explorer/explorer.css)
foreach(script dom server description answer options explorer)
    carrel_embed(core explorer_${script}_js share/explorer/${script}.js)
endforeach()
