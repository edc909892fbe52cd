-- The part of Quarto's Markdown that the report uses, for plain pandoc: conditional blocks, and
-- numbers and references for sections, figures, tables and equations. Includes and variables
-- have been expanded before.

local typst = FORMAT == "typst"
local words = { sec = "Section", fig = "Figure", tbl = "Table", eq = "Equation" }
local counts, numbers = { fig = 0, tbl = 0, eq = 0 }, {}
local sections = { 0, 0, 0, 0, 0, 0 }

local function count(kind, label)
  counts[kind] = counts[kind] + 1
  numbers[label] = tostring(counts[kind])
  return numbers[label]
end

local function is_set(meta, name)
  local value = meta
  for key in name:gmatch("[^.]+") do
    value = type(value) == "table" and value[key]
  end
  return value == true
end

local function resolve_conditions(document)
  local function resolve(element)
    if not element.classes:includes("content-visible") then return nil end
    local given = element.attributes
    local hidden = (given["when-meta"] and not is_set(document.meta, given["when-meta"]))
      or (given["unless-meta"] and is_set(document.meta, given["unless-meta"]))
      or (given["when-format"] and (given["when-format"] == "typst") ~= typst)
    return hidden and {} or element.content
  end
  return document:walk({ Div = resolve, Span = resolve })
end

local function number_section(header)
  if header.classes:includes("unnumbered") then return nil end
  sections[header.level] = sections[header.level] + 1
  for level = header.level + 1, #sections do sections[level] = 0 end
  numbers[header.identifier] = table.concat(sections, ".", 1, header.level)
  if typst then return nil end
  local number = pandoc.Span(numbers[header.identifier], { class = "header-section-number" })
  header.content = pandoc.Inlines({ number, pandoc.Space() }) .. header.content
  return header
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
local function number_equations(inlines)
  for i = #inlines - 2, 1, -1 do
    local formula, tag = inlines[i], inlines[i + 2]
    local label = formula.t == "Math" and tag.t == "Str" and tag.text:match("^{#(eq%-[%w-]+)}$")
    if label then
      inlines[i] = pandoc.Span({ formula }, { id = label, class = "equation" })
      inlines:remove(i + 1)
      inlines:remove(i + 1)
    end
  end
  return inlines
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
    return pandoc.RawInline("typst", "#ref(<" .. label .. ">, supplement: [" .. word .. "]);")
  end
  return pandoc.Link(word .. "\u{a0}" .. numbers[label], "#" .. label)
end

return {
  { Pandoc = resolve_conditions },
  { Inlines = number_equations, Image = describe_image },
  {
    Header = number_section,
    Span = set_equation,
    Figure = function(figure) return number_caption(figure, "fig") end,
    Table = function(grid)
      return grid.identifier ~= "" and number_caption(grid, "tbl") or nil
    end,
  },
  { Cite = refer },
}
