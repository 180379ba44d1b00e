<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE instance PUBLIC "" "LiSA.dtd">
<instance>
<problem>
<alpha env="1"/>
<beta release_times="yes"/>
<gamma objective="Lmax"/>
</problem>
<values m="1" n="15">
<processing_times model="lisa_native">{
 { 27 }
 { 30 }
 { 82 }
 { 10 }
 { 61 }
 { 73 }
 { 19 }
 { 6 }
 { 28 }
 { 66 }
 { 57 }
 { 16 }
 { 44 }
 { 67 }
 { 43 }
}</processing_times>
<operation_set model="lisa_native">{
 { 1 }
 { 1 }
 { 1 }
 { 1 }
 { 1 }
 { 1 }
 { 1 }
 { 1 }
 { 1 }
 { 1 }
 { 1 }
 { 1 }
 { 1 }
 { 1 }
 { 1 }
}</operation_set>
<release_times model="lisa_native">{ 91 400 307 384 291 184 234 268 390 198 404 278 375 225 313 }</release_times>
<due_dates>{ 411 495 424 350 299 339 380 476 447 332 484 370 426 279 278 }</due_dates>
</values>
</instance>
