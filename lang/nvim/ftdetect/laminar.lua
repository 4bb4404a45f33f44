vim.filetype.add({ extension = { lam = 'laminar', proof = 'laminar-proof' } })
