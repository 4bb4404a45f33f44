if exists('b:did_ftplugin') | finish | endif
let b:did_ftplugin = 1

" The layout of `laminar fmt`.
setlocal expandtab shiftwidth=2 commentstring=//\ %s comments=s1:/*,mb:*,ex:*/,://
let b:undo_ftplugin = 'setlocal expandtab< shiftwidth< commentstring< comments<'
