-- Quarto passes over a document dozens of times, and would spend most of that on the cells of
-- tables. This filter runs before its first pass, to hold them back, and again after its last.

local NAME = "longevity.rows"

local function hold_back(held, grid)
  local referring = false
  local function found() referring = true end
  grid:walk({ Cite = found, Image = found })
  if referring then return nil end
  table.insert(held, { head = grid.head, bodies = grid.bodies })
  local mark = pandoc.Row({ pandoc.Cell({ pandoc.Plain({ pandoc.Str(NAME .. #held) }) }) })
  grid.head, grid.bodies = pandoc.TableHead({ mark }), {}
  return grid
end

local function put_back(held, grid)
  local row = grid.head.rows[1]
  local number = row and pandoc.utils.stringify(row.cells[1].contents):match("^" .. NAME .. "(%d+)$")
  if not number then return nil end
  grid.head, grid.bodies = held[tonumber(number)].head, held[tonumber(number)].bodies
  return grid
end

function Pandoc(document)
  local step = package.loaded[NAME] and put_back or hold_back
  local held = package.loaded[NAME] or {}
  package.loaded[NAME] = held
  return document:walk({ Table = function(grid) return step(held, grid) end })
end
