-- What the report adds to Markdown, in each format and under either engine: numbered chapters and
-- lettered appendices with their references, page breaks, and the classes that README.md lists.

local html, typst = FORMAT:match("^html") ~= nil, FORMAT == "typst"
local counters, lettered, numbers = { 0, 0, 0, 0, 0, 0 }, false, {}
local LETTERS_A_LINE, SHORT_TABLE = 110, 22
local PLUS_MINUS = "\u{a0}±\u{a0}"

local function set(code) return pandoc.RawBlock("typst", code) end

local function between(before, blocks, after)
  local all = pandoc.Blocks({ set(before) })
  all:extend(blocks)
  all:insert(set(after))
  return all
end

local function heading(header)
  local blocks = pandoc.Blocks({})
  if header.level == 1 and header.classes:includes("appendix") and not lettered then
    counters[1], lettered = 0, true
    header.classes:insert("new-page")
    if typst then blocks:insert(set('#counter(heading).update(0)\n#set heading(numbering: "A.1")')) end
  end
  if typst and header.classes:includes("new-page") then
    blocks:insert(1, set("#pagebreak(weak: true)"))
  end
  -- Quarto would move an appendix, and number a heading again.
  header.classes = header.classes:filter(function(class) return class ~= "appendix" end)
  if not header.classes:includes("unnumbered") then
    counters[header.level] = counters[header.level] + 1
    for level = header.level + 1, #counters do counters[level] = 0 end
    local first = lettered and string.char(64 + counters[1]) or counters[1]
    local number = table.concat({ first, table.unpack(counters, 2, header.level) }, ".")
    numbers[header.identifier] = number
    if html then
      local mark = pandoc.Span(number, { class = "header-section-number" })
      header.content = pandoc.Inlines({ mark, pandoc.Space() }) .. header.content
      header.classes:insert("unnumbered")
    elseif not typst then
      header.attributes.number = number
    end
  end
  blocks:insert(header)
  return blocks
end

local function refer(cite)
  local citation = cite.citations[1]
  local label = citation.id
  if typst and (label:match("^fig%-") or label:match("^tbl%-") or label:match("^eq%-")) then
    -- Under Quarto 1.7 the reference would swallow a semicolon or bracket after it.
    return { cite, pandoc.RawInline("typst", "/**/") }
  end
  if not label:match("^sec%-") then return nil end
  local word = #citation.prefix > 0 and pandoc.utils.stringify(citation.prefix) or "Section"
  if not numbers[label] or #cite.citations > 1 then
    return pandoc.Strong("?@" .. label)
  elseif typst then
    return pandoc.RawInline("typst", "#ref(<" .. label .. ">, supplement: [" .. word .. "])/**/")
  end
  return pandoc.Link(pandoc.Str(word .. "\u{a0}" .. numbers[label]), "#" .. label)
end

-- The cells of one column, each with its figure and any error, if one of them has an error;
-- and the width of the widest error, in digits.
local function with_errors(rows, column)
  local found, widest = {}, 0
  for index, row in ipairs(rows) do
    local cell = row.cells[column]
    local text = cell and pandoc.utils.stringify(cell.contents) or ""
    local figure, error = text:match("^(%S+)" .. PLUS_MINUS .. "(%S+)$")
    found[index] = { cell = cell, figure = figure, error = error }
    widest = math.max(widest, error and #error:gsub("[.,]", "") + #error:gsub("%%", "..") or 0)
  end
  return widest > 0 and found or {}, widest / 2
end

-- Errors stand small in a strip of their own, so that the figures' digits stay in line.
local function set_errors(grid)
  local rows = grid.bodies[1] and grid.bodies[1].body or {}
  local changed = nil
  for column, spec in ipairs(grid.colspecs) do
    local entries, digits = with_errors(spec[1] == "AlignRight" and rows or {}, column)
    for _, entry in ipairs(entries) do
      local block = entry.cell and entry.cell.contents[1]
      if block and block.t == "Plain" then
        local error = entry.error and PLUS_MINUS .. entry.error or ""
        if entry.error then block = block:walk({ Str = function() return pandoc.Str(entry.figure) end }) end
        local strip = pandoc.Span(pandoc.Str(error), { class = "error" })
        strip.attributes.style = string.format("width: %.1fch", 2.3 + digits)
        if typst then
          local box = string.format("#box(width: %.2fem, align(left)[#[", 0.9 + 0.44 * digits)
          block.content:extend({ pandoc.RawInline("typst", box), pandoc.Str(error) })
          strip = pandoc.RawInline("typst", "]<error>])")
        end
        block.content:insert(strip)
        entry.cell.contents, changed = { block }, grid
      end
    end
  end
  return changed
end

local function key_figures(grid)
  local blocks = pandoc.Blocks({})
  for _, part in ipairs({ { grid.head.rows[1], "key-label" }, { grid.bodies[1].body[1], "key-figure" } }) do
    for _, cell in ipairs(part[1].cells) do
      blocks:extend(between("[#[", cell.contents, "]<" .. part[2] .. ">],"))
    end
  end
  return between("#grid(columns: (1fr,) * " .. #grid.colspecs .. ",", blocks, ")<key-figures>")
end

local function for_this_format(element)
  local when, unless = element.attributes["when-format"], element.attributes["unless-format"]
  if not (when or unless) then return nil end
  local format = html and "html" or FORMAT
  local met = (not when or when == format) and unless ~= format
  return met ~= element.classes:includes("content-hidden") and element.content or {}
end

local function block(div)
  if div.classes:includes("source") and not html then return {} end
  if div.classes:includes("key-figures") then
    -- A figure too large for its column breaks between its words.
    div = div:walk({ Str = function(word) return pandoc.Str((word.text:gsub("(%a)\u{a0}", "%1 "):gsub("\u{a0}(%a)", " %1"))) end })
    if not typst then return div end
  end
  if not typst then return nil end
  if div.classes:includes("notice") then return between("#notice[", div.content, "]") end
  if div.classes:includes("key-figures") then return key_figures(div.content[1]) end
end

-- Judged by its letters, since Typst would take as long to measure a table as to set it.
local function is_short(grid)
  local lines, specs = 0, grid.colspecs
  for _, body in ipairs(grid.bodies) do
    for _, row in ipairs(body.body) do
      local tallest = 1
      for column, cell in ipairs(row.cells) do
        local spec = specs[column]
        local room = math.max(LETTERS_A_LINE * (spec[2] or 1 / #specs) - 3, 3)
        if spec[1] ~= "AlignRight" then
          tallest = math.max(tallest, math.ceil(#pandoc.utils.stringify(cell.contents) / room))
        end
      end
      lines = lines + tallest
    end
  end
  return lines <= SHORT_TABLE
end

-- A short table stays on one page, and a note on the page of the figure or table above it.
local function keep_together(document)
  local given, blocks = document.blocks, pandoc.Blocks({})
  local function is_note(each) return each and each.t == "Div" and each.classes:includes("note") end
  for index, each in ipairs(given) do
    local kept = is_note(each) and between("#[", each.content, "]<note>") or { each }
    if each.t == "Table" and is_short(each) then kept = between("#[", kept, "]<whole>") end
    blocks:extend(is_note(given[index + 1]) and between("#[", kept, "]<noted>") or kept)
  end
  document.blocks = blocks
  return document
end

local function unit(span)
  if not span.classes:includes("unit") then return nil end
  return { pandoc.RawInline("typst", "#unit["), span, pandoc.RawInline("typst", "]/**/") }
end

return {
  { Div = for_this_format, Span = for_this_format },
  { Header = heading, Div = block, Span = typst and unit or nil, Table = (html or typst) and set_errors or nil },
  { Cite = refer, Pandoc = typst and keep_together or nil },
}
