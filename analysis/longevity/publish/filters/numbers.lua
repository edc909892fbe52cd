-- What Quarto would do in HTML and Typst, for plain pandoc: numbers and references for figures,
-- tables and equations.

if FORMAT == "docx" then return {} end

local typst = FORMAT == "typst"
local words = { fig = "Figure", tbl = "Table", eq = "Equation" }
local counts, numbers = { fig = 0, tbl = 0, eq = 0 }, {}

local function count(kind, label)
  counts[kind] = counts[kind] + 1
  numbers[label] = tostring(counts[kind])
  return numbers[label]
end

local function number_caption(element, kind)
  local number = count(kind, element.identifier)
  if not typst then
    element.caption.long[1].content:insert(1, pandoc.Str(words[kind] .. "\u{a0}" .. number .. ": "))
  end
  return element
end

local function describe_image(image)
  image.caption = { pandoc.Str(image.attributes["fig-alt"] or "") }
  image.attributes["fig-alt"] = nil
  return image
end

-- A displayed formula followed by {#eq-name}.
local function number_equations(block)
  if not pandoc.utils.stringify(block):find("{#eq-", 1, true) then return nil end
  local inlines = block.content
  for i = #inlines - 2, 1, -1 do
    local formula, tag = inlines[i], inlines[i + 2]
    local label = formula.t == "Math" and tag.t == "Str" and tag.text:match("^{#(eq%-[%w-]+)}$")
    if label then
      inlines[i] = pandoc.Span({ formula }, { id = label, class = "equation" })
      inlines:remove(i + 1)
      inlines:remove(i + 1)
    end
  end
  return block
end

local function set_equation(span)
  if not span.classes:includes("equation") then return nil end
  local number = count("eq", span.identifier)
  if typst then
    return {
      pandoc.RawInline("typst", '#math.equation(block: true, numbering: "(1)", ['),
      span.content[1],
      pandoc.RawInline("typst", "])<" .. span.identifier .. ">"),
    }
  end
  span.content[1].text = span.content[1].text .. " \\qquad(" .. number .. ")"
  return span
end

local function refer(cite)
  local citation = cite.citations[1]
  local label = citation.id
  local word = words[label:match("^(%a+)%-")]
  if not word then return nil end
  if #citation.prefix > 0 then word = pandoc.utils.stringify(citation.prefix) end
  if not numbers[label] or #cite.citations > 1 then
    return pandoc.Span("?@" .. label, { class = "quarto-unresolved-ref" })
  elseif typst then
    return pandoc.RawInline("typst", "#ref(<" .. label .. ">, supplement: [" .. word .. "])")
  end
  return pandoc.Link(word .. "\u{a0}" .. numbers[label], "#" .. label)
end

return {
  { Para = number_equations, Plain = number_equations, Image = describe_image },
  {
    Span = set_equation,
    Figure = function(figure) return number_caption(figure, "fig") end,
    Table = function(grid)
      return grid.identifier ~= "" and number_caption(grid, "tbl") or nil
    end,
  },
  { Cite = refer },
}
