-- Each run of plain words as one element. That changes no output, and every later step takes time
-- in proportion to the number of elements.

local function joined(block)
  local inlines = block.content
  if #inlines < 3 then return nil end
  local result, words = {}, {}
  local function flush()
    local space = words[#words] == " " and table.remove(words)
    if #words > 0 then result[#result + 1] = pandoc.Str(table.concat(words)) end
    if space then result[#result + 1] = pandoc.Space() end
    words = {}
  end
  for _, item in ipairs(inlines) do
    local kind = item.t
    local text = kind == "Str" and item.text
    if #words > 0 and (kind == "Space" or kind == "SoftBreak") then
      words[#words + 1] = " "
    -- A label stays apart, and so does a first word that a writer must not leave as a list's mark.
    elseif text and not text:find("^{") and (#words > 0 or not text:find("^%d*%p$")) then
      words[#words + 1] = text
    else
      flush()
      result[#result + 1] = item
    end
  end
  flush()
  block.content = result
  return block
end

return { { Para = joined, Plain = joined } }
