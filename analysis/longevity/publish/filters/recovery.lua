-- From a page that release 0.1 wrote, with either engine, back to the report's Markdown. Numbers and
-- references become labels again; citations and their list stay as they were printed.

local stringify = pandoc.utils.stringify

local function markdown(text) return pandoc.RawInline("markdown", text) end

local function written(inlines)
  local text = pandoc.write(pandoc.Pandoc({ pandoc.Plain(inlines) }), "markdown", { wrap_text = "none" })
  return (text:gsub("%s+$", ""))
end

local function without_number(blocks)
  local inlines = pandoc.utils.blocks_to_inlines(blocks)
  if inlines[1] and inlines[1].t == "Str" and inlines[1].text:match("^%a+\u{a0}%d+:$") then
    inlines:remove(1)
    inlines:remove(1)
  end
  return inlines
end

local function first(kind, element)
  local found
  element:walk({ [kind] = function(each) found = found or each end })
  return found
end

local function link(item)
  local kind, label = item.target:match("^#(%a+)%-"), item.target:sub(2)
  local word = stringify(item):match("^(%a+)\u{a0}")
  if kind == "ref" or not (kind or item.target:match("^%a+:")) then return item.content end
  if not word then return nil end
  local own_word = kind == "sec" and word ~= "Section"
  return markdown(own_word and "[" .. word .. " @" .. label .. "]" or "@" .. label)
end

local function span(item)
  local formula = item.identifier:match("^eq%-") and first("Math", item)
  if formula then
    local tex = formula.text:gsub("%s*\\qquad%(%d+%)%s*$", ""):gsub("^%s+", "")
    return markdown("$$\n" .. tex .. "\n$$ {#" .. item.identifier .. "}")
  end
  return not (item.classes:includes("unit") or item.classes:includes("header-section-number")) and item.content or nil
end

local function heading(header)
  local numbered = header.content[1] and header.content[1].t == "Span"
  local words = numbered and { table.unpack(header.content, 3) } or header.content
  local label = header.identifier:match("^sec%-.*") or ""
  return pandoc.Header(header.level, words, pandoc.Attr(label, numbered and {} or { "unnumbered" }))
end

local function pipe_table(grid, caption, label)
  local function line(cells) return "| " .. table.concat(cells, " | ") .. " |" end
  local function row(cells)
    return line(cells:map(function(cell) return written(pandoc.utils.blocks_to_inlines(cell.contents)) end))
  end
  local lines, rule = pandoc.List({ row(grid.head.rows[1].cells) }), {}
  for index, spec in ipairs(grid.colspecs) do
    local dashes = string.rep("-", math.max(2, math.floor(100 * (spec[2] or 0.1)) - 1))
    rule[index] = spec[1] == "AlignRight" and dashes .. ":" or ":" .. dashes
  end
  lines:insert(line(rule))
  for _, body in ipairs(grid.bodies) do
    for _, each in ipairs(body.body) do lines:insert(row(each.cells)) end
  end
  if label ~= "" then
    -- Quarto takes a word that starts with a brace for the caption's attributes.
    lines:insert("\n: " .. written(without_number(caption)):gsub("{", "\u{200b}{") .. " {#" .. label .. "}")
  end
  return pandoc.RawBlock("markdown", table.concat(lines, "\n"))
end

-- A figure, or under Quarto a table too, with the label that it or its wrapper has.
local function float(item, label)
  local grid, image = first("Table", item), first("Image", item)
  if grid then return pipe_table(grid, item.caption.long, label) end
  local source = label:match("^fig%-") and "figures/" .. label:sub(5) .. ".svg" or image.src
  local attributes = pandoc.Attr(label, {}, { ["fig-alt"] = stringify(image.caption) })
  return pandoc.Para({ pandoc.Image(without_number(item.caption.long), source, "", attributes) })
end

local function division(div)
  if div.classes:includes("source") then return {} end
  if div.classes:includes("notice") then return nil end
  if div.classes:includes("quarto-float") then return float(first("Figure", div), div.identifier) end
  if div.classes:includes("csl-entry") then return pandoc.Para(pandoc.utils.blocks_to_inlines(div.content)) end
  local opening = div.content[1]
  if opening and opening.t == "Header" and div.identifier:match("^sec%-") then opening.identifier = div.identifier end
  return div.content
end

local function sentence_a_line(para)
  local inlines = para.content
  for index = 2, #inlines - 1 do
    local before, after = " " .. stringify(inlines[index - 1]), inlines[index + 1]
    local ends = inlines[index].t == "Space" and before:match("[.?]$") and not before:match("^ %u%.$")
    local starts = after.t == "RawInline" or stringify(after):match("^%u%l*[, ]?$") or after.t == "Strong"
    if ends and starts then inlines[index] = pandoc.SoftBreak() end
  end
  return para
end

return {
  { Link = link, Span = span, SoftBreak = function() return pandoc.Space() end },
  { Header = heading, Div = division, Para = sentence_a_line },
  { Figure = function(item) return float(item, item.identifier) end },
  { Table = function(grid) return pipe_table(grid, grid.caption.long, grid.identifier) end },
}
