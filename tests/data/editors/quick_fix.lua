-- Waits for the open file's first diagnostic and prints it, takes the first quick fix, and saves when no error is left.

local function wait_for(what, condition)
  assert(vim.wait(60000, condition, 20), "no " .. what .. " came")
end

wait_for("diagnostic", function() return #vim.diagnostic.get(0) > 0 end)
local first = vim.diagnostic.get(0)[1]
io.stdout:write(vim.json.encode({ line = first.lnum, column = first.col, message = first.message }))

vim.api.nvim_win_set_cursor(0, { first.lnum + 1, first.col })
vim.ui.select = function(actions, _, choose) choose(actions[1]) end
vim.lsp.buf.code_action()
wait_for("quick fix", function() return vim.bo.modified and #vim.diagnostic.get(0) == 0 end)
vim.cmd("silent write")
