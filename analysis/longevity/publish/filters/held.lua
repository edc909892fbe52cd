-- Quarto passes over a document dozens of times, and would spend most of that on the cells of
-- tables and on plain paragraphs. This filter runs before its first pass, to hold those back, and
-- again after its last.

local NAME = "longevity-held"
local OURS = { note = true, notice = true, source = true, unit = true, error = true }

-- Whether Quarto has nothing to do in `element`: nothing to number, refer to, fetch or restyle.
local function is_finished(element)
  local finished = true
  local function found() finished = false end
  local function marked(each)
    if each.identifier ~= "" then found() end
    for _, class in ipairs(each.classes) do
      if not OURS[class] then found() end
    end
    for key in pairs(each.attributes) do
      if key ~= "custom-style" then found() end
    end
  end
  pandoc.Blocks({ element }):walk({
    Cite = found, Image = found, Note = found, Code = found, CodeBlock = found,
    Header = found, Figure = found, Table = found, Div = marked, Span = marked,
    Math = function(math) if math.mathtype == "DisplayMath" then found() end end,
    RawBlock = function(raw) if raw.format:match("^html") then found() end end,
  })
  return finished
end

local function hold_rows(held, grid)
  local referring = false
  local function found() referring = true end
  grid:walk({ Cite = found, Image = found })
  if referring then return nil end
  table.insert(held, { head = grid.head, bodies = grid.bodies })
  local mark = pandoc.Row({ pandoc.Cell({ pandoc.Plain({ pandoc.Str(NAME .. #held) }) }) })
  grid.head, grid.bodies = pandoc.TableHead({ mark }), {}
  return grid
end

local function hold_back(held, document)
  local blocks, run = pandoc.Blocks({}), nil
  for _, block in ipairs(document.blocks) do
    if block.t ~= "Table" and is_finished(block) then
      if not run then
        run = pandoc.Blocks({})
        table.insert(held, run)
        blocks:insert(pandoc.RawBlock(NAME, tostring(#held)))
      end
      run:insert(block)
    else
      run = nil
      blocks:insert(block)
    end
  end
  document.blocks = blocks:walk({ Table = function(grid) return hold_rows(held, grid) end })
  return document
end

local function put_back(held, document)
  return document:walk({
    RawBlock = function(raw) return raw.format == NAME and held[tonumber(raw.text)] or nil end,
    Table = function(grid)
      local row = grid.head.rows[1]
      local mark = row and pandoc.utils.stringify(row.cells[1].contents) or ""
      local rows = mark:sub(1, #NAME) == NAME and held[tonumber(mark:sub(#NAME + 1))]
      if not rows then return nil end
      grid.head, grid.bodies = rows.head, rows.bodies
      return grid
    end,
  })
end

function Pandoc(document)
  if package.loaded[NAME] then return put_back(package.loaded[NAME], document) end
  package.loaded[NAME] = {}
  return hold_back(package.loaded[NAME], document)
end
