-- Gives Quarto, in place of an empty page, the text that was read once for all formats.

function Pandoc(document)
  local file = assert(io.open("index.json", "rb"))
  document.blocks = pandoc.read(file:read("a"), "json").blocks .. document.blocks
  file:close()
  return document
end
