-- What vim.lsp.enable('laminar') starts.
return {
  cmd = { 'laminar', 'lsp' },
  filetypes = { 'laminar', 'laminar-proof' },
  root_markers = { '.git' },
}
