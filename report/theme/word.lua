-- The report as Word's own objects, under either engine and after report.lua: styles for all
-- formatting, and fields for numbers, references and contents, so that they follow an edit.

if FORMAT ~= "docx" then return {} end

local TEXT_WIDTH = 9070 -- In twentieths of a point, as all lengths here.
local LETTER_WIDTH = 80
local LONG_TABLE = 22 -- A table with more lines may break across pages.
local PLUS_MINUS = "\u{a0}±\u{a0}"
local words = { fig = "Figure", tbl = "Table", eq = "Equation" }
local counts, numbers = { fig = 0, tbl = 0, eq = 0 }, {}
local places, placed, contents = {}, 0, {}
local stringify = pandoc.utils.stringify

-- Pieces of Word's XML

local function inline(xml) return pandoc.RawInline("openxml", xml) end

local function block(xml) return pandoc.RawBlock("openxml", xml) end

local function styled(style, blocks) return pandoc.Div(blocks, { ["custom-style"] = style }) end

-- Word's own styles must come this way, by name: their ids differ between its languages.
local function paragraph(style, inlines) return styled(style, { pandoc.Para(inlines) }) end

local function style_id(kind, style)
  return string.format('<w:%sStyle w:val="%s"/>', kind, (style:gsub(" ", "")))
end

local function raw_paragraph(style, runs, more)
  return "<w:p><w:pPr>" .. style_id("p", style) .. (more or "") .. "</w:pPr>" .. runs .. "</w:p>"
end

local function raw_run(content, look) return "<w:r><w:rPr>" .. (look or "") .. "</w:rPr>" .. content .. "</w:r>" end

local function run(text, look)
  local escaped = text:gsub("[&<>]", { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;" })
  return raw_run('<w:t xml:space="preserve">' .. escaped .. "</w:t>", look)
end

local TAB = raw_run("<w:tab/>")

local function field_mark(kind, look) return raw_run('<w:fldChar w:fldCharType="' .. kind .. '"/>', look) end

local function field_start(code, look)
  local instruction = raw_run('<w:instrText xml:space="preserve"> ' .. code .. " </w:instrText>", look)
  return field_mark("begin", look) .. instruction .. field_mark("separate", look)
end

local function field(code, shown, look) return field_start(code, look) .. run(shown, look) .. field_mark("end", look) end

-- A bookmark's name, and the XML that opens and closes it. Its id is far above pandoc's own.
local function bookmark(label)
  if not places[label] then
    placed = placed + 1
    places[label] = 100000 + placed
  end
  local id = places[label]
  local name = "_Ref" .. id
  return name, string.format('<w:bookmarkStart w:id="%d" w:name="%s"/>', id, name), '<w:bookmarkEnd w:id="' .. id .. '"/>'
end

local function counted(kind, label, look)
  counts[kind] = counts[kind] + 1
  numbers[label] = tostring(counts[kind])
  local _, opening, closing = bookmark(label)
  return opening .. field("SEQ " .. words[kind] .. " \\* ARABIC", numbers[label], look) .. closing
end

local function table_start(style, widths)
  local columns = {}
  for index, width in ipairs(widths) do columns[index] = '<w:gridCol w:w="' .. width .. '"/>' end
  return string.format(
    '<w:tbl><w:tblPr>%s<w:tblW w:w="%d" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
      .. '<w:tblLook w:val="0020" w:firstRow="1"/></w:tblPr><w:tblGrid>%s</w:tblGrid>',
    style_id("tbl", style), TEXT_WIDTH, table.concat(columns))
end

local function cell_start(width, align)
  return string.format('<w:tc><w:tcPr><w:tcW w:w="%d" w:type="dxa"/><w:vAlign w:val="%s"/></w:tcPr>', width, align)
end

-- Headings, captions and equations

local function heading(header)
  local number, level = header.attributes.number, math.min(header.level, 3)
  local name, opening, closing = bookmark(header.identifier ~= "" and header.identifier or header)
  if level <= 2 then
    table.insert(contents, { level = level, number = number, title = stringify(header), place = name })
  end
  header.content:insert(1, inline(opening))
  header.content:insert(inline(closing))
  local variant = not number and "Unnumbered" or number:match("^%a") and "Appendix"
  local shown = variant and paragraph("Heading " .. level .. " " .. variant, header.content)
    or pandoc.Header(header.level, header.content)
  return header.classes:includes("new-page") and { block(raw_paragraph("Page Start", "")), shown } or shown
end

local function caption(kind, label, inlines)
  if label == "" then return inlines end
  local look = style_id("r", "Caption Label")
  inlines:insert(1, inline(run(words[kind] .. "\u{a0}", look) .. counted(kind, label, look) .. run(". ", look)))
  return inlines
end

-- Word needs a bitmap, which lies beside each of the report's drawings.
local function picture(image)
  local bitmap = image.src:gsub("%.svg$", ".png")
  local file = bitmap ~= image.src and io.open(bitmap, "rb")
  if file then
    file:close()
    image.src = bitmap
    if not (image.attributes.width or image.attributes.height) then image.attributes.width = "15.5cm" end
  end
  if image.attributes["fig-alt"] then image.caption = { pandoc.Str(image.attributes["fig-alt"]) } end
  return image
end

local function figure(item)
  local text = caption("fig", item.identifier, pandoc.utils.blocks_to_inlines(item.caption.long))
  local shown = pandoc.utils.blocks_to_inlines(item.content)
  shown:insert(inline("")) -- Quarto would make a picture on its own a figure again.
  return { paragraph("Figure", shown), paragraph("Caption", text) }
end

local function number_table(grid)
  local text, label = pandoc.utils.blocks_to_inlines(grid.caption.long), grid.identifier
  if #text == 0 then return nil end
  -- Before pandoc 3.8 the label is the caption's last word.
  local last = text[#text].t == "Str" and text[#text].text:match("^{#(tbl%-[%w_-]+)}$")
  if last then
    label = last
    text:remove()
  end
  grid.identifier, grid.caption.long = "", {}
  return { paragraph("Table Caption", caption("tbl", label, text)), grid }
end

local function paired(tex, brackets)
  return (tex:gsub("%b" .. brackets, function(group)
    local inner = group:sub(2, -2)
    if inner:gsub("%b{}", ""):gsub("%b[]", ""):gsub("%b()", ""):find("[][(){}&]") then return nil end
    return "\\left" .. brackets:sub(1, 1) .. paired(inner, brackets) .. "\\right" .. brackets:sub(2)
  end))
end

-- The same formula in the terms that LibreOffice reads too. It loses a power or a sum that takes
-- a bare bracket, takes a star for a product, and drops spaces and upright letters unless as text.
local function formula(item)
  local held = {}
  local function hold(tex)
    table.insert(held, tex)
    return "\1" .. #held .. "\2"
  end
  local tex = item.text:gsub("\\mathrm{(%a+)}", "\\text{%1}"):gsub("\\operatorname{(%a+)}", "\\text{%1\u{2009}}")
  local gap = string.rep("\\text{ }", 3)
  tex = tex:gsub("\\qquad", gap .. gap):gsub("\\quad", gap):gsub("{}_", "\\text{ }_")
  tex = tex:gsub("%^%*", "^{*}"):gsub("%^{%*", "^{\\text{∗}")
  tex = tex:gsub("\\text%b{}", hold):gsub("\\sqrt%b[]", hold):gsub("\\\\%b[]", hold)
  for _, size in ipairs({ "left", "right", "[bB]igg?[lr]?" }) do tex = tex:gsub("\\" .. size .. "[][()]", hold) end
  tex = paired(paired(tex, "()"), "[]")
  item.text = tex:gsub("\1(%d+)\2", function(number) return held[tonumber(number)] end)
  return item
end

-- The formula keeps a paragraph to itself, or Word would set it as small as one in a sentence.
local function equation(item, label)
  local widths = { TEXT_WIDTH - 700, 700 }
  local number = raw_paragraph("Equation Number", run("(") .. counted("eq", label) .. run(")"))
  return {
    block(table_start("Table Normal", widths) .. "<w:tr><w:trPr><w:cantSplit/></w:trPr>" .. cell_start(widths[1], "center")),
    paragraph("Equation", { item }),
    block("</w:tc>" .. cell_start(widths[2], "center") .. number .. "</w:tc></w:tr></w:tbl>"),
  }
end

local function equations(para)
  local inlines, blocks, words_before, index = para.content, pandoc.Blocks({}), pandoc.Inlines({}), 1
  if not stringify(para):find("{#eq-", 1, true) then return nil end
  local function flush()
    if stringify(words_before):match("%S") then blocks:insert(pandoc.Para(words_before)) end
    words_before = pandoc.Inlines({})
  end
  while index <= #inlines do
    local item, tag = inlines[index], inlines[index + 2]
    local label = item.t == "Math" and tag and tag.t == "Str" and tag.text:match("^{#(eq%-[%w_-]+)}$")
    if label then
      flush()
      blocks:extend(equation(item, label))
    elseif #words_before > 0 or not (item.t == "Space" or item.t == "SoftBreak") then
      words_before:insert(item)
    end
    index = index + (label and 3 or 1)
  end
  flush()
  return blocks
end

-- References

local function reference(word, label, switches, number)
  local look = style_id("r", "Cross Reference")
  local code = "REF " .. bookmark(label) .. switches .. " \\* MERGEFORMAT"
  return inline(run(word .. "\u{a0}", look) .. field(code, number, look))
end

local function refer(cite)
  local citation = cite.citations[1]
  local word = words[citation.id:match("^(%a+)%-")]
  if not word then return nil end
  if not numbers[citation.id] or #cite.citations > 1 then return pandoc.Strong("?@" .. citation.id) end
  return reference(#citation.prefix > 0 and stringify(citation.prefix) or word, citation.id, " \\h", numbers[citation.id])
end

local function refer_to_section(link)
  local label = link.target:match("^#(.+)")
  if not (label and places[label]) then return nil end
  local word, number = stringify(link):match("^(.*)\u{a0}([%w.]+)$")
  if word and label:match("^sec%-") then return reference(word, label, " \\r \\h", number) end
  link.target = "#" .. bookmark(label)
  return link
end

-- Tables

-- A cell of plain or bold words as runs, any error in it, and its length; nil if pandoc must write
-- it. Each look at one of pandoc's elements is slow, so none is taken twice.
local function cell_runs(blocks)
  if #blocks > 1 then return nil end
  local inlines, look = blocks[1] and blocks[1].content or {}, nil
  local text, unit, length = {}, "", 0
  local index = 1
  while inlines[index] do
    local item = inlines[index]
    local kind = item.t
    index = index + 1
    if kind == "Str" or kind == "Space" then
      table.insert(text, kind == "Str" and item.text or " ")
    elseif kind == "Strong" and #inlines == 1 and not look then
      inlines, look, index = item.content, "<w:b/>", 1
    elseif kind == "Span" and item.classes:includes("unit") then
      local name = stringify(item)
      unit, length = raw_run("<w:br/>") .. run(name, style_id("r", "Unit") .. '<w:b w:val="0"/>'), length + #name
    else
      return nil
    end
  end
  text = table.concat(text)
  local value, error = text:match("^(%S+)(" .. PLUS_MINUS .. "%S+)$")
  return run(value or text, look) .. (error and run(error, style_id("r", "Error")) or "") .. unit, error, #text + length
end

local function error_width(error)
  if not error then return 0 end
  return 77 * #error:gsub("%D", "") + 39 * #error:gsub("[^.,]", "") + 124 * #error:gsub("[^%%]", "") + 155
end

local function column_widths(grid)
  local widths, total = {}, 0
  for _, spec in ipairs(grid.colspecs) do total = total + (spec[2] or 1) end
  for index, spec in ipairs(grid.colspecs) do widths[index] = math.floor(TEXT_WIDTH * (spec[2] or 1) / total) end
  return widths
end

local function lay_out(grid, styles)
  local rows, heads, widths = pandoc.List(grid.head.rows), #grid.head.rows, column_widths(grid)
  for _, body in ipairs(grid.bodies) do rows:extend(body.body) end
  local cells, strips, lines = {}, {}, 0
  for y, row in ipairs(rows) do
    local tallest = 1
    cells[y] = {}
    for x, cell in ipairs(row.cells) do
      local held = cell.contents
      local runs, error, length = cell_runs(held)
      cells[y][x] = { runs = runs, error = error_width(error), blocks = held }
      strips[x] = math.max(strips[x] or 0, cells[y][x].error)
      tallest = math.max(tallest, math.ceil((length or #stringify(held)) * LETTER_WIDTH / widths[x]))
    end
    lines = lines + tallest
  end
  local blocks, xml = pandoc.Blocks({}), { table_start(styles and "Table Normal" or "Table", widths) }
  local specs, noted = grid.colspecs, grid.attributes.noted
  for y, row in ipairs(cells) do
    local head = y <= heads
    local kept = y < #rows and (lines <= LONG_TABLE or y <= heads + 1 or y == #rows - 1) or noted and y == #rows
    table.insert(xml, "<w:tr><w:trPr><w:cantSplit/>" .. (head and "<w:tblHeader/>" or "") .. "</w:trPr>")
    for x, cell in ipairs(row) do
      local right = specs[x][1] == "AlignRight"
      local style = styles and styles[head and 1 or 2]
        or head and (right and "Table Heading Right" or "Table Heading")
        or right and "Table Number" or "Table Text"
      table.insert(xml, cell_start(widths[x], head and "bottom" or "top"))
      if cell.runs then
        -- A figure with a shorter error than its neighbours' is set in, so that the digits line up.
        local inset = right and not head and strips[x] - cell.error or 0
        local more = (kept and "<w:keepNext/>" or "") .. (inset > 0 and '<w:ind w:right="' .. inset .. '"/>' or "")
        table.insert(xml, raw_paragraph(style, cell.runs, more))
      else
        blocks:extend({ block(table.concat(xml)), paragraph(style, pandoc.utils.blocks_to_inlines(cell.blocks)) })
        xml = {}
      end
      table.insert(xml, "</w:tc>")
    end
    table.insert(xml, "</w:tr>")
  end
  blocks:insert(block(table.concat(xml) .. "</w:tbl>" .. (noted and "" or raw_paragraph("After Table", ""))))
  return blocks
end

-- Blocks that are set apart

local function set_apart(div)
  if div.classes:includes("key-figures") then return lay_out(div.content[1], { "Key Label", "Key Figure" }) end
  local style = div.classes:includes("notice") and "Notice" or div.classes:includes("note") and "Exhibit Note"
  if not style then return nil end
  -- Remarks under a heading stay with the text that follows; a list may be long.
  if style == "Notice" and div.content[1] and div.content[1].t == "BulletList" then style = "Notice List" end
  return styled(style, div.content:walk({ Plain = function(plain) return pandoc.Para(plain.content) end }))
end

-- A note stays with the table or caption above it.
local function keep_notes(document)
  local blocks = document.blocks
  for index = 2, #blocks do
    local above = blocks[index - 1]
    if blocks[index].t == "Div" and blocks[index].classes:includes("note") then
      if above.t == "Table" then above.attributes.noted = "true" end
      if above.t == "Div" and above.attributes["custom-style"] == "Caption" then
        above.attributes["custom-style"] = "Noted Caption"
      end
    end
  end
  return document
end

-- The title page and the contents

local function section_end(margins, columns)
  local page = '<w:pgSz w:w="11906" w:h="16838"/><w:pgMar w:top="%d" w:right="%d" w:bottom="1361" w:left="%d" '
    .. 'w:header="794" w:footer="680" w:gutter="0"/><w:cols w:num="%d" w:space="567"/>'
  return "<w:sectPr>" .. page:format(margins[1], margins[2], margins[2], columns) .. "</w:sectPr>"
end

local function title_page(study)
  local function text(name) return stringify(study[name] or "") end
  local logo = study.logo and picture(pandoc.Image("Logo", text("logo"), "", { height = "1.8cm" }))
  local blocks = pandoc.Blocks({ paragraph("Logo", { logo or inline(""), inline("") }) })
  if study.firm then blocks:insert(paragraph("Firm", { inline(run(text("firm"))) })) end
  blocks:insert(paragraph("Title", { inline(run(text("title"))) }))
  local xml = {}
  if study.draft then table.insert(xml, raw_paragraph("Draft", run("Draft: not fit for filing"))) end
  for _, entry in ipairs({
    { "Valuation date", "valuation_date" }, { "Version", "version" }, { "Run", "run_id" },
    { "Prepared by", "authors" }, { "Reviewed by", "reviewers" },
  }) do
    if study[entry[2]] then
      table.insert(xml, raw_paragraph("Particulars", run(entry[1], style_id("r", "Label")) .. TAB .. run(text(entry[2]))))
    end
  end
  table.insert(xml, raw_paragraph("Colophon", run("Made with longevity-report " .. text("software")), section_end({ 1928, 1701 }, 1)))
  blocks:insert(block(table.concat(xml)))
  return blocks
end

-- LibreOffice would freeze the page numbers inside a field of contents, and works them out without.
local function for_word_alone(runs)
  return '<mc:AlternateContent><mc:Choice Requires="w15">' .. runs .. "</mc:Choice><mc:Fallback/></mc:AlternateContent>"
end

-- The page numbers are left to the reader's program, which alone knows where its pages break.
local function table_of_contents()
  local blocks = pandoc.Blocks({ paragraph("TOC Heading", { pandoc.Str("Contents") }) })
  for index, entry in ipairs(contents) do
    local runs = (entry.number and run(entry.number) .. TAB or "") .. run(entry.title) .. TAB
      .. field("PAGEREF " .. entry.place .. " \\h", "")
    runs = '<w:hyperlink w:anchor="' .. entry.place .. '">' .. runs .. "</w:hyperlink>"
    if index == 1 then runs = for_word_alone(field_start('TOC \\o "1-2" \\h \\z \\u')) .. runs end
    if index == #contents then runs = runs .. for_word_alone(field_mark("end")) end
    blocks:insert(paragraph("toc " .. entry.level, { inline(runs) }))
  end
  blocks:insert(block(raw_paragraph("After Table", "", section_end({ 1474, 1418 }, 2))))
  return blocks
end

local function front(document)
  local blocks = title_page(document.meta.study)
  blocks:extend(table_of_contents())
  blocks:extend(document.blocks)
  document.blocks = blocks
  return document
end

return {
  { Math = formula, Image = picture, Header = heading, Figure = figure, Table = number_table, Para = equations },
  { Cite = refer, Link = refer_to_section, Pandoc = keep_notes },
  { Div = set_apart },
  { Table = lay_out, Pandoc = front },
}
